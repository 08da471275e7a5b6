from dagsim.core.canvas import save, styled
from scripts.claim_checks.evidence import RESULTS
from scripts.ranking import page, trust, variances

if __name__ == "__main__":
    (RESULTS / "ranking.md").write_text(page(), "utf-8")
    with styled():
        save(variances.against_ratio(), RESULTS / "variance_ratio.png")
        save(trust.calibration_figure(), RESULTS / "calibration.png")
    print("Wrote results/ranking.md")
