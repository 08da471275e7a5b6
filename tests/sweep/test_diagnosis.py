import dagsim
from dagsim.core.graphs.edges import nearest_valid_order
from dagsim.experiments.sweep.diagnosis import error_lines, order_line
from tests import reference


def test_known_values():
    truth = dagsim.Graph("abcd", ["ab", "bc", "cd"])
    assert list(error_lines(dagsim.Graph("abcd", ["ba", "bc", "ad"]), truth, False)) == [
        "3 error(s).",
        "Missing: c → d.",
        "Extra: a → d.",
        "Wrongly directed: b → a (true: a → b).",
    ]
    assert order_line("abcd", truth.edges) == "The order was valid."
    assert "edge c → d first broke it: d came in place 1" in order_line("dbac", truth.edges)
    assert nearest_valid_order("dbac", ["ab"]) == [*"dabc"]


def test_show_names_the_nodes_at_which_no_set_passed(cli):
    def matrix(data):
        return dagsim.learn(data, "gao22", d=2, b_min=0.5).to_numpy()

    config = {"n": 8, "d": 2, "m": 25, "trials": 3, "learners": ["alg1", matrix]}
    results = dagsim.run(config, jobs=1)
    trial = results.trial("worst", "alg1")
    fit, order = reference.regressions(trial.data), trial.graph.order

    def passes(weights, chosen, rivals):
        return all(abs(weights[k]) < 0.25 for k in rivals)

    failed = [
        f"x{node}"
        for k, node in enumerate(order)
        if reference.first_passing(fit, node, order[:k], 2, False, passes) is None
    ]
    said = cli("show", results.folder, "--trial", "worst", "--learner", "alg1").stdout
    assert failed and f"passed at: {', '.join(failed)}." in said
    assert f"{dagsim.score(trial.graph, trial.truth).shd} error(s)" in said and "The order" in said
    assert "order" not in " ".join(results.trial(0, "matrix").reasons)
