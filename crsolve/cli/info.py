"""``crsolve info``."""

from json import dumps

from crsolve.cli.flags import Input, Json, Quiet, with_input
from crsolve.cli.terminal import show, silence
from crsolve.messages import counted


@with_input
def info(source: Input, json: Json = False, quiet: Quiet = False) -> None:
    """Show the sizes of an instance, and the pieces of each color."""
    from crsolve.checker import decimal_sum, pieces
    from crsolve.cli.summary import aligned, sizes
    from crsolve.io.assembly import component_leaders
    from crsolve.io.labels.lineage import short_names
    from crsolve.result import FORMAT_VERSION, plain_number

    if quiet:
        silence()
    instance = source.read()
    colored = instance.labels >= 0
    parts = len(set(component_leaders(instance).tolist()))
    classes = {
        instance.colors[c]: {"vertices": sum(map(len, found)), "pieces": len(found)}
        for c, found in pieces(instance, instance.labels.tolist()).items()
    }
    split = sum(counts["pieces"] > 1 for counts in classes.values())
    facts = {
        "format_version": FORMAT_VERSION,
        "name": instance.name,
        "vertices": instance.num_vertices,
        "edges": instance.num_edges,
        "colors": instance.num_colors,
        "colored": int(colored.sum()),
        "weight": plain_number(decimal_sum(instance.weights[colored].tolist())),
        "components": parts,
        "tree": parts == 1 and instance.num_edges == instance.num_vertices - 1,
        "classes": classes,
    }
    if json:
        show(dumps(facts, indent=1))
        return
    shape = "A tree" if facts["tree"] else counted(parts, "component")
    lines = [
        sizes(instance),
        f"{shape}; colored weight {facts['weight']}; {counted(split, 'color')} in several pieces.",
    ]
    names = short_names(instance.colors)
    order = sorted(classes, key=lambda color: -classes[color]["pieces"])
    if rows := [(names[color], *map(str, classes[color].values())) for color in order]:
        lines += ["", *aligned(("color", "vertices", "pieces"), rows, "--json")]
    show("\n".join(lines))
