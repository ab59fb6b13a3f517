// Package parallel spreads a loop over the cores.
package parallel

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls do(0) to do(n−1) on so many goroutines; 0 stands for the CPUs that the
// process is given. It returns the error of the least i that failed, as a plain loop
// would, so that a message does not depend on the timing.
func Each(n, workers int, do func(i int) error) error {
	var (
		errs   = make([]error, n)
		next   atomic.Int64
		failed atomic.Bool
		group  sync.WaitGroup
	)
	for range min(n, cmp.Or(workers, runtime.GOMAXPROCS(0))) {
		group.Go(func() {
			for !failed.Load() {
				i := int(next.Add(1)) - 1
				if i >= n {
					return
				}
				errs[i] = do(i)
				if errs[i] != nil {
					failed.Store(true)
				}
			}
		})
	}
	group.Wait()
	return cmp.Or(errs...)
}
