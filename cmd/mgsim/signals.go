package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// interruptible returns a context that ends at a stop signal, or after the limit
// if that is not 0; its cause says which. A second Ctrl-C exits at once. Until
// release is called, writing to a closed pipe does not end the process.
func interruptible(parent context.Context, limit time.Duration) (ctx context.Context, release func()) {
	ctx, cancel := context.WithCancelCause(parent)
	signals := make(chan os.Signal, 8) // room for one of each, since a full channel drops them
	signal.Notify(signals, syscall.SIGPIPE, os.Interrupt)
	for _, s := range stopSignals {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	go func() {
		interrupted := false
		for s := range signals {
			if s == os.Interrupt && interrupted {
				os.Exit(exitStopped)
			}
			if s != syscall.SIGPIPE {
				interrupted = true
				cancel(fmt.Errorf("signal: %v", s))
			}
		}
	}()
	stopTimer := func() {}
	if limit > 0 {
		ctx, stopTimer = context.WithTimeoutCause(ctx, limit, fmt.Errorf("the time limit of %v", limit))
	}
	return ctx, func() {
		stopTimer()
		signal.Stop(signals)
		close(signals)
		cancel(nil)
	}
}
