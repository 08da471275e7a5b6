from scripts.claim_checks.evidence import RESULTS
from scripts.samples.figures import draw_all
from scripts.samples.page import page

draw_all()
(RESULTS / "samples.md").write_text(page(), "utf-8")
print("Wrote results/samples.md")
