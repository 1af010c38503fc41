"""Putting an error into our own code."""

BUGS = [TypeError, AttributeError, KeyError, RuntimeError, ValueError]


def check_not_called_damage(patch, function, bug, convert):
    """With our `function` raising `bug`, `convert` must raise just that, or give a line that blames no file."""
    planted, calls = bug("planted"), []

    def broken(*_, **__):
        calls.append(function)
        raise planted

    patch.setattr(f"cms_affine.{function}", broken)
    try:
        line = convert()
    except bug as error:
        assert error is planted
    else:
        assert "damaged" not in line
    assert calls
