"""Many runs: comparing, tuning and reproducing."""
