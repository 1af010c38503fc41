-- Exports the picture in $PICTURE with the export module as it is set up, and leaves when the plug-in is done.

local dt = require "darktable"
local handed_over

dt.register_event("driver", "intermediate-export-image", function(_, _, path) handed_over = path end)

dt.control.dispatch(function()
  local image = dt.database.import(os.getenv("PICTURE"))
  dt.control.sleep(1500)
  dt.gui.selection({ image })
  dt.control.sleep(500)
  dt.gui.action("lib/export/export", 0, "", "", 1)
  repeat dt.control.sleep(200) until handed_over and not io.open(handed_over)
  dt.control.sleep(500)
  os.exit(0)
end)
