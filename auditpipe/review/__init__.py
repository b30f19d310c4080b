"""From the canonical table to verdicts, findings and funnels. Nothing here touches a file."""
