module example.com/published

go 1.24

require (
	github.com/orcaman/concurrent-map/v2 v2.0.1
	github.com/panjf2000/gnet/v2 v2.9.7
	github.com/puzpuzpuz/xsync/v4 v4.5.0
)
