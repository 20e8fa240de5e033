"""From a sheet of cells to series in kW or per kWh."""
