"""The flags with which `solve` and `sweep` choose an algorithm and its parameters."""

import functools
from typing import Any

import click

from son_meta.cli.options import Command, pairs
from son_meta.errors import InputError


def algorithm_options(command: Command) -> Command:
    """Add --algorithm, --param and --params. The command receives `algorithm` and `params`."""

    @click.option("--algorithm", metavar="NAME", help="See `plugins list`.  [default: auto]")
    @click.option("--param", multiple=True, metavar="KEY=VALUE", help="Set a parameter.")
    @click.option("--params", metavar="FILE", help="Parameters from `tune`; --param overrides.")
    @functools.wraps(command)
    def gathered(
        algorithm: str | None, param: tuple[str, ...], params: str | None, **arguments: Any
    ) -> Any:
        values: dict[str, Any] = pairs("--param", param)
        if params is not None:
            from son_meta.host.parameter_file import read_params

            stored = read_params(params)
            if algorithm not in (None, stored.algorithm):
                raise InputError(f"{params} is for {stored.algorithm}, not for {algorithm}")
            algorithm, values = stored.algorithm, stored.params | values
        return command(algorithm=algorithm, params=values, **arguments)

    return gathered
