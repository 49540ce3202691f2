"""The conformance suite for algorithms, neighbourhoods and problems."""

from son_meta.testing.suite import Verdict, assert_conforms, check

__all__ = ["Verdict", "assert_conforms", "check"]
