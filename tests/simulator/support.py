from simulator import Simulation, layout

START = 1_772_562_600_000
MINUTE, HOUR, DAY = 60_000, 3_600_000, 86_400_000


def traffic(name, hours, **options):
    return list(Simulation(layout(name), START, **options).readings(START + hours * HOUR))


def changes(readings):
    """(seconds, "S1HR up") for each change of a relay."""
    return [
        ((each.time - START) / 1000, f"{each.input} {'up' if each.value else 'down'}")
        for each in readings
        if isinstance(each.value, bool) and not each.stated
    ]


def states(readings):
    """Every input's value after each reading. The same dict is yielded each time."""
    state = {each.input: each.value for each in readings if each.stated}
    for each in readings:
        state[each.input] = each.value
        yield state
