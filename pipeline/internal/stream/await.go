package stream

type awaited struct{}

func (w *worker) awaitFitted() error { return nil }
