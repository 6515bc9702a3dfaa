-- The one pandoc filter of both renderers: equations with their numbers and alt text, and the parts of the HTML
-- page that the template places.

local typst = FORMAT == "typst"
local hoisted = {}

local function quoted(text)
  return '"' .. text:gsub('[\\"]', "\\%0"):gsub("{", "\\u{7b}") .. '"'
end

local function as_typst(formula)
  local written = pandoc.write(pandoc.Pandoc(pandoc.Plain(formula)), "typst", { wrap_text = "none" })
  return (written:gsub("%s+$", ""))
end

-- A symbol in running text, roughly as it is read aloud.
local function spoken(tex)
  local words = tex:gsub("\\mathrm", ""):gsub("\\hat", "estimated "):gsub("_", " sub "):gsub("%^", " super ")
  words = words:gsub("=", " equals "):gsub("-", " minus "):gsub("%+", " plus "):gsub("[\\{}]", " ")
  return (words:gsub("%s+", " "):gsub("^ ", ""):gsub(" $", ""))
end

local function equation(span)
  if not span.classes:includes("equation") then
    return nil
  end
  local formula, number, alt = span.content[1], span.attributes.number, span.attributes.alt
  if typst then
    local call = "#equation(%s, %s, <%s>, %s);"
    return pandoc.RawInline("typst", call:format(quoted(number), quoted(alt), span.identifier, as_typst(formula))), false
  end
  -- A wide equation scrolls, so the keyboard must reach it.
  local label = pandoc.Span("(" .. number .. ")", { class = "number" })
  return pandoc.Span({ formula, label }, { id = span.identifier, class = "equation", tabindex = "0" }), false
end

local function symbol(formula)
  if typst then
    return pandoc.RawInline("typst", ("#spoken(%s, %s);"):format(quoted(spoken(formula.text)), as_typst(formula)))
  end
end

-- A line must not break inside a period or an age group.
local function range(word)
  if word.text:find("%d–%d") then
    return { pandoc.RawInline("typst", "#box["), word, pandoc.RawInline("typst", "];") }
  end
end

-- A paragraph stays on the page of the formula or list that it introduces. So does one that is all there is between a
-- heading and an exhibit.
local function lead_ins(blocks)
  local kept = pandoc.Blocks({})
  for n, block in ipairs(blocks) do
    local after = blocks[n + 1]
    local first = after and after.t == "Para" and after.content[1]
    local formula = first and first.t == "Span" and first.classes:includes("equation")
    local alone = after and after.t == "RawBlock" and n > 1 and blocks[n - 1].t == "Header"
    if block.t == "Para" and (formula or alone or (after and after.t == "BulletList")) then
      kept:extend({ pandoc.RawBlock("typst", "#block(sticky: true)["), block, pandoc.RawBlock("typst", "]") })
    else
      kept:insert(block)
    end
  end
  return kept
end

local function hoist(div)
  if div.classes:includes("hoist") then
    hoisted[div.attributes.to] = div.classes:includes("inline") and div.content[1].content or div.content
    return {}, false
  end
end

-- In the page, the title is the one first-level heading.
local function demoted(heading)
  heading.level = heading.level + (typst and 0 or 1)
  return heading
end

local function stray(citation)
  error("@" .. citation.citations[1].id .. " refers to nothing. Use @sec-, @tbl-, @fig- or @eq-, or write \\@.", 0)
end

local function metadata(meta)
  for name, blocks in pairs(hoisted) do
    meta[name] = blocks
  end
  meta.pagetitle = meta.heading
  meta["plain-title"] = pandoc.RawInline("typst", quoted(pandoc.utils.stringify(meta.heading or "")))
  return meta
end

return {
  { Blocks = typst and lead_ins or nil, Header = demoted },
  { traverse = "topdown", Span = equation, Math = symbol, Div = hoist, Cite = stray },
  { Meta = metadata },
  { Para = typst and function(paragraph) return paragraph:walk({ Str = range }) end or nil },
}
