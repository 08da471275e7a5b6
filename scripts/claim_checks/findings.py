"""Three explanations that the paper does not give."""

from scripts.claim_checks.evidence import Check, Claim, every, load, mean, share, where


def gao_threshold() -> Claim:
    summary, checks = where(load("gao_threshold"), m=20_000), []
    for b_max, rows in summary.groupby("b_max"):
        usual, oracle = where(rows, learner="gao22"), where(rows, learner="gao22-oracle")
        checks.append(
            Check(
                f"b_max = {b_max:g}, m = 20,000: below 0.9 with γ = b_min²/2, above 0.95 with "
                "γ = b_min²/(2τ)",
                f"{share(usual)} and {share(oracle)}",
                every([mean(usual).below(0.9), mean(oracle).above(0.95)]),
            )
        )
    return Claim(
        "Gao'22's plateau is its threshold",
        "The paper points to κ. But the rise in MSE that the rule must see can be as small as "
        "b_min²/τ, which is below the γ of the experiments. The repair needs the true τ.",
        ["gao_threshold"],
        checks,
        ["gao_threshold/accuracy.png"],
    )


def lasso_solver() -> Claim:
    summary, checks = where(load("lasso_solver"), b_max=2), []
    for m in (1000, 5000):
        usual, exact = (where(summary, m=m, learner=name) for name in ("alg2", "alg2-exact"))
        checks.append(
            Check(
                f"b_max = 2, m = {m:,}: below 0.6 by default, 0.85 or more solved exactly",
                f"{share(usual)} and {share(exact)}",
                every([mean(usual).below(0.6), mean(exact).above(0.85)]),
            )
        )
    return Claim(
        "Algorithm 2's fall at b_max = 2 is its solver",
        "scikit-learn's Lasso stops short of the optimum on columns of very different sizes.",
        ["lasso_solver"],
        checks,
        ["lasso_solver/accuracy.png"],
    )


def normal_equations() -> Claim:
    summary = load("normal_equations")
    gram, factor = where(summary, learner="gao22-on-XtX"), where(summary, learner="gao22")
    short, long = (
        gram[gram["n"] <= 20].nsmallest(1, "exact"),
        gram[gram["n"] >= 30].nlargest(1, "exact"),
    )
    worst = factor.nsmallest(1, "exact")
    return Claim(
        "Normal equations bring κ back",
        "On the chain with weight 2, one method fails from XᵀX and succeeds from the factor of X.",
        ["normal_equations"],
        [
            Check(
                "From XᵀX: above 0.9 up to n = 20, below 0.1 from n = 30",
                f"at worst {share(short)}, then at best {share(long)}",
                every([mean(short).above(0.9), mean(long).below(0.1)]),
            ),
            Check(
                f"From the factor: above 0.9 up to n = {factor['n'].max()}",
                f"at worst {share(worst)}",
                mean(worst).above(0.9),
            ),
        ],
        ["normal_equations/accuracy.png"],
    )
