def by_release(instance):
    return instance.release_dates.argsort(kind="stable")
