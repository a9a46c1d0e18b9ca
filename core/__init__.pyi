from .api.accuracy import map_accuracy as map_accuracy
from .api.classification import classify as classify
from .api.jobs import run as run
from .api.jobs import threads as threads
from .api.measures import describe_segments as describe_segments
from .api.measures import score_mask as score_mask
from .api.measures import score_segments as score_segments
from .api.objects import watershed as watershed
from .api.objects import whole_objects as whole_objects
from .api.optical import pansharpen as pansharpen
from .api.optical import shadow_mask as shadow_mask
from .api.polygons import to_polygons as to_polygons
from .api.radar import polsar_segments as polsar_segments
from .api.radar import texture_clusters as texture_clusters
from .api.regions import felzenszwalb as felzenszwalb
from .api.regions import mean_shift as mean_shift
from .api.regions import multiresolution as multiresolution
from .api.regions import quickshift as quickshift
from .api.saliency import forest_edges as forest_edges
from .api.saliency import target_regions as target_regions
from .api.superpixels import dbscan as dbscan
from .api.superpixels import entropy_rate as entropy_rate
from .api.superpixels import eslic as eslic
from .api.superpixels import seeds as seeds
from .api.superpixels import slic as slic
from .base.errors import GirihError as GirihError

__version__: str
