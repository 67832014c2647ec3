%weak fallback
:fallback 1 return
:plain jmpi:fallback
