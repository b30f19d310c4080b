"""From the canonical table to verdicts, findings and funnels. Nothing here touches a file."""

from auditpipe.review.assemble import Review, review_extraction

__all__ = ["Review", "review_extraction"]
