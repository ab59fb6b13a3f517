package memo

import (
	"sync"
	"sync/atomic"
	"testing"
)

func TestEachKeyIsComputedOnce(t *testing.T) {
	var calls atomic.Int64
	var factorial func(int) int
	factorial = Of(func(n int) int {
		if calls.Add(1); n == 0 {
			return 1
		}
		return n * factorial(n-1) // would hang if one key held up the others
	})
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			if got := factorial(5); got != 120 {
				t.Errorf("5! = %d", got)
			}
		})
	}
	if group.Wait(); calls.Load() != 6 {
		t.Errorf("%d calls for 6 keys", calls.Load())
	}
}
