<?xml version="1.0"?>
<package format="3">
  <name>stpg</name>
  <version>1.0.0</version>
  <description>Re-orders delayed robots on a multi-agent plan: Switchable Temporal Plan Graph optimisation</description>
  <!-- The format requires an address. This one is reserved, and receives no mail. -->
  <maintainer email="libstpg@example.org">The libstpg authors</maintainer>
  <license file="LICENSE">MIT</license>

  <buildtool_depend>cmake</buildtool_depend>
  <buildtool_depend>cargo</buildtool_depend>

  <export>
    <build_type>cmake</build_type>
  </export>
</package>
