"""The only two ways in which station siting can be infeasible."""

from fleetmip.data.bifuel.instance import BifuelInstance


def infeasibility_reasons(instance: BifuelInstance) -> list[str]:
    sites, existing = instance.is_site.sum(), instance.is_existing.sum()
    if instance.stations > sites:
        return [f"stations is {instance.stations}, but the number of candidates is {sites}"]
    if instance.stations < existing:
        return [
            f"stations is {instance.stations}, but it includes the existing ones, which number {existing}"
        ]
    return []
