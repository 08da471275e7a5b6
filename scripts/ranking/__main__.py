"""Write results/ranking.md and its figures from the stored summaries."""

from scripts.claim_checks.evidence import RESULTS
from scripts.ranking import page, variances

variances.draw_figures(RESULTS)
(RESULTS / "ranking.md").write_text(page(), "utf-8")
print("Wrote results/ranking.md")
