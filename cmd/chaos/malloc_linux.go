package main

// The net package, which pingcap/failpoint imports, links the C library. That
// reserves 64 MB of address space for each thread's heap, which chaos never uses,
// and under ulimit -v the Go runtime then fails to start threads.

/*
#include <malloc.h>

__attribute__((constructor)) static void share_one_heap(void) {
#ifdef M_ARENA_MAX
	mallopt(M_ARENA_MAX, 1);
#endif
}
*/
import "C"
