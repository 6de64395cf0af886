"""A downloaded file in, a dated series out. It knows no sheet."""
