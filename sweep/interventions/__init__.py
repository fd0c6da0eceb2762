"""What can be bought, each declared once. Inputs, models, costs and the report all read these."""

from sweep.interventions.supplements import SUPPLEMENTS

INTERVENTIONS = (*SUPPLEMENTS,)
