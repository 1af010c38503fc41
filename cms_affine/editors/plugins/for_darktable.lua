-- darktable: the export target "CMYK for print".

local dt = require "darktable"

-- What `cms-affine plugin install` recorded: the command, the presses, and the dialogs' words.
local recorded = dofile(dt.configuration.config_dir .. "/cms-affine/recorded.lua")
local words, tips = recorded.words, recorded.tips
local NAME, PREFIX, FROM_FILE = "cms_affine", "cms-affine: ", "file"
local on_windows = dt.configuration.running_os == "windows"

local function remembered(key) return dt.preferences.read(NAME, key, "string") or "" end
local function remember(key, value) dt.preferences.write(NAME, key, "string", tostring(value or "")) end

local function exists(path)
  local file = io.open(path, "rb")
  return file ~= nil and file:close()
end

-- The choices

local function menu(key, entries, changed)
  local widget = dt.new_widget("combobox") { label = words[key]:lower(), tooltip = tips[key] }
  local chosen = 1
  for number, entry in ipairs(entries) do
    widget[number] = entry.label
    if entry.value == remembered(key) then chosen = number end
  end
  widget.selected = chosen
  remember(key, entries[chosen].value)
  widget.changed_callback = function(self)
    remember(key, entries[self.selected].value)
    if changed then changed() end
  end
  return widget
end

local function switch(key, label, changed)
  return dt.new_widget("check_button") {
    label = label:lower(),
    tooltip = tips[key],
    value = remembered(key) == "true",
    clicked_callback = function(self)
      remember(key, self.value)
      if changed then changed() end
    end,
  }
end

local function chooser(key, title, is_directory)
  local widget = dt.new_widget("file_chooser_button") { title = title, tooltip = tips[key] or title, is_directory = is_directory }
  if remembered(key) ~= "" then widget.value = remembered(key) end
  widget.changed_callback = function(self) remember(key, self.value) end
  return widget
end

local press_file = chooser("press_file", words.press_file, false)
local pins = chooser("pins", words.pins, false)
local folder = chooser("folder", "The folder for the results", true)
local report = dt.new_widget("text_view") { editable = false }

local function follow_choices()
  press_file.sensitive = remembered("press") == FROM_FILE
  pins.sensitive = remembered("has_pins") == "true"
  folder.sensitive = remembered("has_folder") == "true"
end

local ink_limit = dt.new_widget("entry") { text = remembered("ink_limit"), placeholder = "the press's own" }

local panel = dt.new_widget("box") {
  orientation = "vertical",
  menu("press", recorded.presses, follow_choices),
  press_file,
  menu("preset", recorded.presets),
  switch("fit", words.fit),
  dt.new_widget("box") { orientation = "horizontal", dt.new_widget("label") { label = "ink limit, %  " }, ink_limit },
  switch("has_pins", words.pins, follow_choices),
  pins,
  switch("has_folder", "save in a folder, not beside the original", follow_choices),
  folder,
  report,
}
follow_choices()

-- The command's arguments for the choices, or nil and why there are none.
local function chosen_arguments()
  local press = remembered("press")
  if press == FROM_FILE then press = remembered("press_file") end
  if press == "" then return nil, words.no_press end
  local arguments = { "--to=" .. press, "--preset=" .. remembered("preset") }
  local limit = remembered("ink_limit"):gsub("[%s%%]", "")
  if remembered("fit") == "true" then table.insert(arguments, "--gamut=image") end
  if limit ~= "" and limit ~= "0" then table.insert(arguments, "--ink-limit=" .. limit) end
  if remembered("has_pins") == "true" and remembered("pins") ~= "" then
    table.insert(arguments, "--pins=" .. remembered("pins"))
  end
  return arguments
end

-- The command

local function quoted(word)
  if on_windows then return '"' .. word:gsub("%%", '"^%%"') .. '"' end
  return "'" .. word:gsub("'", [['\'']]) .. "'"
end

local function taken(path)
  local file = io.open(path, "rb")
  if not file then return "" end
  local text = file:read("a")
  file:close()
  os.remove(path)
  return text
end

-- Lua can start a program only through the shell, so each word is quoted.
local function run(arguments, scratch)
  local line = { exists("/.flatpak-info") and "flatpak-spawn --host" or nil }
  for _, list in ipairs { recorded.command, arguments } do
    for _, word in ipairs(list) do table.insert(line, quoted(word)) end
  end
  table.insert(line, ">" .. quoted(scratch .. ".json") .. " 2>" .. quoted(scratch .. ".txt"))
  local command = table.concat(line, " ")
  local status = dt.control.execute(on_windows and '"' .. command .. '"' or command)
  return status == 0, taken(scratch .. ".json"), taken(scratch .. ".txt")
end

local function unused_name(image, suffix)
  local place = remembered("has_folder") == "true" and remembered("folder") or ""
  local stem = (place ~= "" and place or image.path) .. "/" .. image.filename:gsub("%.[^.]*$", "") .. "-print"
  local path, number = stem .. "." .. suffix, 1
  while exists(path) do
    number = number + 1
    path = stem .. "-" .. number .. "." .. suffix
  end
  return path
end

-- Converts the `given` export of an image. Returns what the user should be told, the outcome first.
local function convert(image, format, given)
  local arguments, refusal = chosen_arguments()
  if not arguments then return { image.filename .. " was not exported: " .. refusal } end
  local output = unused_name(image, format.extension)
  table.insert(arguments, 1, "apply")
  if format.extension == "tif" and format.bpp == 32 then table.insert(arguments, "--depth=16") end
  for _, word in ipairs { "--json", "--output=" .. output, "--", given } do table.insert(arguments, word) end

  local is_done, record, said = run(arguments, given)
  local lines = {}
  for line in said:gmatch("[^\r\n]+") do
    if line:sub(1, #PREFIX) == PREFIX then
      local named = line:sub(#PREFIX + 1):gsub(given:gsub("%p", "%%%0"), function() return image.filename end)
      table.insert(lines, named)
    end
  end
  if not is_done then return { image.filename .. " was not exported: " .. (lines[#lines] or words.lost) } end
  local ink = record:match('"ink_after": ([%d.]+)')
  table.insert(lines, 1, "saved as " .. output .. (ink and ", with up to " .. ink .. " % of ink" or ""))
  return lines
end

-- The export target

local function initialize()
  remember("ink_limit", ink_limit.text)
  report.text = ""
end

local function store(_, image, format, given)
  local lines = convert(image, format, given)
  os.remove(given)
  dt.print(lines[1])
  for _, line in ipairs(lines) do dt.print_log(PREFIX .. line) end
  report.text = report.text .. table.concat(lines, "\n") .. "\n"
end

local function supported(_, format) return format.extension == "tif" or format.extension == "jpg" end

dt.register_storage(NAME, "CMYK for print", store, nil, supported, initialize, panel)
