:unused return
