import logging

from fleetmip.support.logs import silenced


def test_overlapping_calls_restore_the_level():
    """Two threads enter and leave in this order."""
    logger, first, second = logging.getLogger("overlap"), silenced("overlap"), silenced("overlap")
    logger.setLevel(logging.INFO)
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert logger.level == logging.CRITICAL
    second.__exit__(None, None, None)
    assert logger.level == logging.INFO
