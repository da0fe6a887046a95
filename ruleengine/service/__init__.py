"""`serve --api`: a pipeline as a JSON service."""

from ruleengine.service.server import application

__all__ = ["application"]
