// Package memo remembers the values of costly functions.
package memo

import "sync"

// Of returns a function that calls f once for each key. It is safe for concurrent
// use, and a caller waits only for its own key.
func Of[K comparable, V any](f func(K) V) func(K) V {
	var mutex sync.Mutex
	known := map[K]func() V{}
	return func(key K) V {
		mutex.Lock()
		value, ok := known[key]
		if !ok {
			value = sync.OnceValue(func() V { return f(key) })
			known[key] = value
		}
		mutex.Unlock()
		return value()
	}
}
