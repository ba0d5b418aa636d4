<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 16 nodes of 16 cores, as in the paper. It doesn't describe its network: this one is QDR
     InfiniBand through one switch, with 4 GB/s each way and 1.4 µs from node to node. -->
<platform version="4.1">
  <cluster id="cluster" prefix="node" suffix="" radical="0-15" core="16" speed="1Gf"
           bw="4GBps" lat="0.7us" sharing_policy="SPLITDUPLEX"
           loopback_bw="8GBps" loopback_lat="0.3us"/>
</platform>
