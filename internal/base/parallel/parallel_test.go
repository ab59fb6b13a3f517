package parallel

import (
	"fmt"
	"sync"
	"testing"
)

// Each call waits for all the others, so a loop that is not parallel never ends.
func TestAllWorkersRunAtOnce(t *testing.T) {
	const workers = 8
	var arrived sync.WaitGroup
	arrived.Add(workers)
	err := Each(workers, workers, func(int) error {
		arrived.Done()
		arrived.Wait()
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestErrorIsThatOfAPlainLoop(t *testing.T) {
	laterFailed := make(chan struct{})
	err := Each(100, 2, func(i int) error {
		switch i {
		case 3:
			<-laterFailed
		case 7:
			close(laterFailed)
		default:
			return nil
		}
		return fmt.Errorf("at %d", i)
	})
	if err == nil || err.Error() != "at 3" {
		t.Errorf("got %v", err)
	}
}
