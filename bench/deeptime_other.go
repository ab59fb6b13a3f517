//go:build !unix

package main

import "time"

var processStart = time.Now()

// processTime returns the time by the clock, which bounds the CPU time of one worker.
func processTime() time.Duration { return time.Since(processStart) }
