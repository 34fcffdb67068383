"""How the tidy table says what an antenatal row is: the site in `group`, and its region in `source`."""

ANTENATAL = "antenatal"
_ROUTINE, _REGION = " (routine testing)", "; region: "


def site_group(site: str, routine: bool) -> str:
    return site + _ROUTINE if routine else site


def site_source(source: str, region: str) -> str:
    return source + _REGION + region if region else source


def site_of(group: str) -> str:
    """Sentinel surveillance and routine testing at one clinic are one site."""
    return group.removesuffix(_ROUTINE)


def is_routine(group: str) -> bool:
    return group.endswith(_ROUTINE)


def region_of(source: str) -> str:
    """The `group` of the region's own rows, or nothing where the area is not split."""
    return source.partition(_REGION)[2]
