<?xml version="1.0"?>
<package format="3">
  <name>stpg</name>
  <version>1.1.0</version>
  <description>Re-orders delayed robots on a multi-agent plan: Switchable Temporal Plan Graph optimisation</description>
  <!-- The project has no address, but the format requires one. The domain .invalid is reserved for saying so. -->
  <maintainer email="no-address@libstpg.invalid">The libstpg authors</maintainer>
  <license file="LICENSE">MIT</license>

  <buildtool_depend version_gte="3.16">cmake</buildtool_depend>
  <buildtool_depend version_gte="1.85">cargo</buildtool_depend>

  <export>
    <build_type>cmake</build_type>
  </export>
</package>
