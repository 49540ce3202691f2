from son_meta import Algorithm, hookimpl
from son_meta_plugins.annealing import anneal


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("auto", anneal)]
