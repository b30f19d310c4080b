"""Random-effects models for a pooled prevalence. `auditpipe.pool` is their public face.

Nothing is imported here, so that an audit, which needs only `logit_moments`, loads no model.
"""

__all__: list[str] = []
