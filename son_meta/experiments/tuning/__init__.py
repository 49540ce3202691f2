"""`tune`, with its space, trials, stored study and validation."""

import contextlib
import importlib
import warnings

# Optuna imports this for a progress bar that is never used, and in a notebook it warns.
with warnings.catch_warnings(), contextlib.suppress(ImportError):
    warnings.filterwarnings("ignore", "IProgress not found")
    importlib.import_module("tqdm.auto")
