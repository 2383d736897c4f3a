package runtime

// Each schedule starts from a checkpoint of the whole process. With one thread, that is its
// writable memory, its descriptors and its folder. Copying the memory back takes a tenth of the
// time of a fork, most of which goes into faulting pages in again.

import (
	"internal/runtime/syscall/linux"
	"internal/stringslite"
	"unsafe"
)

const (
	chaosMaxRegions, chaosMaxFiles = 1 << 10, 1 << 10
	// chaosMaxPages is how many pages are asked about at a time.
	chaosMaxPages = 1 << 14
	// chaosCloseRange has the same number on every architecture.
	chaosCloseRange = 436
)

// chaosRegion is a range of writable memory.
type chaosRegion struct {
	start, size uintptr
	// saved has a copy of each page that was in use, and kept a byte for each page that says so.
	// Both are 0 if none was. The other pages held zeroes.
	saved, kept uintptr
}

type chaosRewinder struct {
	regions [chaosMaxRegions]chaosRegion
	// fresh lists what has been mapped since the checkpoint.
	fresh             [chaosMaxRegions]chaosRegion
	nregions, nfresh  int
	resident          [chaosMaxPages]byte
	open              [chaosMaxFiles]bool
	folder            int32
	resume            uintptr
	taken, impossible bool
}

func chaosCheckpoint() {
	r := &chaosShared.rewinder
	here := [...]byte{'.', 0}
	r.folder = open(&here[0], _O_RDONLY|_O_CLOEXEC, 0)
	for fd := range r.open {
		const getFlags = 1
		_, failed := fcntl(int32(fd), getFlags, 0)
		r.open[fd] = failed == 0
	}
	r.impossible = r.folder < 0 || r.open[chaosMaxFiles-1] || chaosClose(chaosMaxFiles, 1<<31-1) != 0 || !r.listRegions()
	mcall(chaosSave)
}

func chaosClose(from, to uintptr) uintptr {
	_, _, errno := linux.Syscall6(chaosCloseRange, from, to, 0, 0, 0, 0)
	return errno
}

func (r *chaosRewinder) listRegions() bool {
	const path = "/proc/self/maps\x00"
	fd, text, n := open(unsafe.StringData(path), _O_RDONLY|_O_CLOEXEC, 0), &chaosShared.message, int32(0)
	for got := int32(1); got > 0; n += max(got, 0) {
		got = read(fd, unsafe.Pointer(&text[n]), int32(len(text)-1)-n)
	}
	closefd(fd)
	for rest, line := unsafe.String(&text[0], n), ""; rest != "" && r.nregions < len(r.regions); {
		line, rest, _ = stringslite.Cut(rest, "\n")
		extent, details, _ := stringslite.Cut(line, " ")
		if from, to, _ := stringslite.Cut(extent, "-"); stringslite.HasPrefix(details, "rw-p") && !stringslite.HasSuffix(details, "[stack]") {
			// A page of a file holds its text, resident or not. Kept marks that until the region is saved.
			ofFile := bool2int(stringslite.IndexByte(details, '/') >= 0)
			r.regions[r.nregions] = chaosRegion{start: chaosHex(from), size: chaosHex(to) - chaosHex(from), kept: uintptr(ofFile)}
			r.nregions++
		}
	}
	return n > 0 && r.nregions < len(r.regions)
}

func chaosHex(text string) (n uintptr) {
	for _, digit := range text {
		n = n<<4 | uintptr(stringslite.IndexByte("0123456789abcdef", byte(digit)))
	}
	return n
}

func chaosSave(gp *g) {
	r := &chaosShared.rewinder
	r.taken, r.resume = true, uintptr(unsafe.Pointer(&gp.sched))
	for i := range r.regions[:r.nregions] {
		region := &r.regions[i]
		whole, pages := region.kept != 0, region.size/physPageSize
		region.kept, region.saved = uintptr(chaosMap(pages)), uintptr(chaosMap(region.size))
		for page := range pages {
			if offset := page * physPageSize; (r.isResident(region, page) || whole) && !chaosIsZero(region.start+offset) {
				*(*bool)(unsafe.Pointer(region.kept + page)) = true
				memmove(unsafe.Pointer(region.saved+offset), unsafe.Pointer(region.start+offset), physPageSize)
			}
		}
	}
	gogo(&gp.sched)
}

func chaosIsZero(page uintptr) bool {
	for at := page; at < page+physPageSize; at += 8 {
		if *(*uint64)(unsafe.Pointer(at)) != 0 {
			return false
		}
	}
	return true
}

// isResident must be asked about a region's pages in order.
func (r *chaosRewinder) isResident(region *chaosRegion, page uintptr) bool {
	if offset := page * physPageSize; page%chaosMaxPages == 0 {
		mincore(unsafe.Pointer(region.start+offset), min(region.size-offset, chaosMaxPages*physPageSize), &r.resident[0])
	}
	return r.resident[page%chaosMaxPages]&1 != 0
}

func chaosRewindable() bool {
	r := &chaosShared.rewinder
	return r.taken && !r.impossible && mcount() == 1
}

// chaosRewind runs on the system stack, which is no part of the checkpoint. It does not return.
func chaosRewind() {
	r := &chaosShared.rewinder
	for _, region := range r.fresh[:r.nfresh] {
		munmap(unsafe.Pointer(region.start), region.size)
	}
	if r.nfresh = 0; chaosSyscalls {
		r.restoreFiles()
	}
	for i := range r.regions[:r.nregions] {
		region := &r.regions[i]
		for page := range region.size / physPageSize {
			offset, resident := page*physPageSize, r.isResident(region, page)
			if region.kept != 0 && *(*bool)(unsafe.Pointer(region.kept + page)) {
				memmove(unsafe.Pointer(region.start+offset), unsafe.Pointer(region.saved+offset), physPageSize)
			} else if resident {
				memclrNoHeapPointers(unsafe.Pointer(region.start+offset), physPageSize)
			}
		}
	}
	gogo((*gobuf)(unsafe.Pointer(r.resume)))
}

// chaosSyscalls says that the process has made a system call of its own.
var chaosSyscalls bool

func (r *chaosRewinder) restoreFiles() {
	from := uintptr(0)
	for fd, open := range &r.open {
		if open {
			if from < uintptr(fd) {
				chaosClose(from, uintptr(fd)-1)
			}
			from = uintptr(fd) + 1
		}
	}
	chaosClose(from, 1<<31-1)
	changeFolder := uintptr(81)
	if GOARCH == "arm64" {
		changeFolder = 50
	}
	linux.Syscall6(changeFolder, uintptr(r.folder), 0, 0, 0, 0, 0)
}

// ChaosClosed is told that a descriptor is being closed.
func ChaosClosed(fd int) {
	r := &chaosShared.rewinder
	r.impossible = r.impossible || r.taken && fd >= 0 && fd < chaosMaxFiles && r.open[fd]
}

// The next four wrap the runtime's own functions, to learn what has to be unmapped or cleared.

func sysAllocOS(size uintptr, name string) unsafe.Pointer {
	return chaosMapped(chaosRealsysAllocOS(size, name), size)
}

func sysReserveOS(at unsafe.Pointer, size uintptr, name string) unsafe.Pointer {
	return chaosMapped(chaosRealsysReserveOS(at, size, name), size)
}

func sysFreeOS(at unsafe.Pointer, size uintptr) {
	if r := chaosRewinding(); r != nil && !chaosWithin(r.fresh[:r.nfresh], at, size) {
		r.impossible = true
	}
	chaosRealsysFreeOS(at, size)
}

// sysMapOS leaves mapped what the heap has grown into, so that its pages are faulted in only once.
func sysMapOS(at unsafe.Pointer, size uintptr, name string) {
	r := chaosRewinding()
	if r == nil || chaosWithin(r.fresh[:r.nfresh], at, size) {
		chaosRealsysMapOS(at, size, name)
		return
	}
	if !chaosWithin(r.regions[:r.nregions], at, size) {
		chaosRealsysMapOS(at, size, name)
		r.extend(uintptr(at), size)
	}
}

func (r *chaosRewinder) extend(start, size uintptr) {
	for i := range r.regions[:r.nregions] {
		if region := &r.regions[i]; region.kept == 0 && start-region.start <= region.size {
			region.size = max(region.size, start+size-region.start)
			return
		}
	}
	if r.impossible = r.impossible || r.nregions == len(r.regions); !r.impossible {
		r.regions[r.nregions] = chaosRegion{start: start, size: size}
		r.nregions++
	}
}

func chaosRewinding() *chaosRewinder {
	if chaosShared == nil || !chaosShared.rewinder.taken {
		return nil
	}
	return &chaosShared.rewinder
}

func chaosMapped(at unsafe.Pointer, size uintptr) unsafe.Pointer {
	if r := chaosRewinding(); r != nil && at != nil {
		if r.impossible = r.impossible || r.nfresh == len(r.fresh); !r.impossible {
			r.fresh[r.nfresh] = chaosRegion{start: uintptr(at), size: size}
			r.nfresh++
		}
	}
	return at
}

func chaosWithin(regions []chaosRegion, at unsafe.Pointer, size uintptr) bool {
	for _, region := range regions {
		if uintptr(at) >= region.start && uintptr(at)+size <= region.start+region.size {
			return true
		}
	}
	return false
}
