"""A progress line, on a slow machine, is no change in a notebook's output."""

import os

os.environ["TQDM_DISABLE"] = "1"
