"""``python -m cms_affine`` is the ``cms-affine`` command."""

from cms_affine.cli import main

if __name__ == "__main__":
    main()
