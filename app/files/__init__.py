"""Member, meter and price files in; tables out."""
