"""An impact and a frozen floor model in; a fix out. Nothing here changes anything."""
