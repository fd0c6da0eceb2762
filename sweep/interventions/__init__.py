"""What can be bought, each declared once. Inputs, models, costs and the report all read these."""

from sweep.interventions.care import SERVICES
from sweep.interventions.children import CHILD_SERVICES
from sweep.interventions.supplements import SUPPLEMENTS

INTERVENTIONS = (*SUPPLEMENTS, *SERVICES, *CHILD_SERVICES)
