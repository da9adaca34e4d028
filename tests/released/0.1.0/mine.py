from ordering import by_release


def solve(instance, seed, time_limit):
    return by_release(instance)
