"""One site's doubts, missing facts and improvements. Nothing here looks at another site."""
