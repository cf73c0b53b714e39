import matplotlib
from hypothesis import settings

collect_ignore = ["book/pyodide"]  # `make test-browser` runs these

matplotlib.use("agg")
settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")
