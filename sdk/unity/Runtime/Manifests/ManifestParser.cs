using System;
using System.Collections.Generic;
using System.Linq;

namespace Metasave
{
    /// <summary>Throws a <see cref="FormatException"/> that starts with the place of the mistake.</summary>
    static class ManifestParser
    {
        static readonly string[] Composites = { "struct", "array", "list", "option", "enum" };
        static readonly string[] SimpleTypes = "u8 u16 u32 u64 u128 i8 i16 i32 i64 i128 f32 f64 bool address text json bytes".Split(' ');

        public static Manifest Parse(Bytes bytes)
        {
            if (bytes.Size > Limits.Bytes) throw TooLong("the manifest", bytes.Size, Limits.Bytes);
            var text = bytes.Text;
            if (text == null) throw Mistake("the manifest", "is not UTF-8");
            var json = new Json(new JsonParser(text, true).Parse());
            if (!json.IsObject) throw Mistake("the manifest", "expected an object");
            var format = json["format"].Number;
            if (format > 1 && format % 1 == 0) throw Mistake("format", $"{json["format"]} is later than 1, the format that this version reads");
            if (format != 1) throw Mistake("format", "expected 1");
            return ContentOf(json);
        }

        public static Manifest ContentOf(Json json)
        {
            var manifest = new Manifest
            {
                Name = json["name"].IsNull ? null : NameOf(json["name"], "name"),
                Description = OptionalTextOf(json["description"], "description", Limits.DescriptionBytes),
                Keys = ArrayOf(json["keys"], "keys", 0, Limits.Keys).Select((key, i) => DeclaredKeyOf(key, $"keys[{i}]")).ToList(),
            };
            RefuseRepeats(manifest.Keys.Select(key => $"{key.Scope} {key.Route} {key.Key}"), "keys", "scope, route and key");
            return manifest;
        }

        static DeclaredKey DeclaredKeyOf(Json json, string place)
        {
            if (!json.IsObject) throw Mistake(place, "expected an object");
            var scope = (Scope)ChoiceOf(json["scope"], place + ".scope", "WORLD", "PLAYER");
            var route = json["route"].IsNull ? null : (Route?)ChoiceOf(json["route"], place + ".route", "EXTERNAL", "INTERNAL");
            var declared = new DeclaredKey(TextOf(json["key"], place + ".key", Limits.KeyBytes))
            {
                Scope = scope,
                Route = route,
                Type = TypeOf(json["type"], place + ".type", 0),
                Unit = OptionalTextOf(json["unit"], place + ".unit", Limits.NameBytes),
                Better = json["better"].IsNull ? null : (Better?)ChoiceOf(json["better"], place + ".better", "HIGHER", "LOWER"),
                Description = OptionalTextOf(json["description"], place + ".description", Limits.DescriptionBytes),
            };
            if (declared.Type.IsNumeric) declared.Better = declared.Better ?? Better.Higher;
            return declared;
        }

        public static DeclaredType TypeOf(Json json, string place, int depth)
        {
            if (!json.IsObject) return new DeclaredType(SimpleTypes[ChoiceOf(json, place, SimpleTypes)]);
            var kinds = Composites.Intersect(json.Names).ToList();
            if (kinds.Count != 1) throw Mistake(place, "expected exactly one of " + string.Join(", ", Composites));
            if (depth == Limits.Nesting) throw Mistake(place, $"types nest at most {Limits.Nesting} deep");
            var type = new DeclaredType(kinds[0]);
            var content = json[type.Kind];
            var inside = place + "." + type.Kind;
            if (type.Kind == "struct") ReadFields(type, ArrayOf(content, inside, 1, Limits.Members), inside, depth);
            else if (type.Kind == "enum") type.Names = ArrayOf(content, inside, 1, Limits.Members).Select((name, i) => NameOf(name, $"{inside}[{i}]")).ToList();
            else if (type.Kind != "array") type.Item = TypeOf(content, inside, depth + 1);
            else
            {
                var length = ArrayOf(content, inside, 2, 2)[1].Number;
                if (length % 1 != 0 || length < 1 || length > Limits.ArrayLength) throw Mistake(inside + "[1]", $"expected a length from 1 to {Limits.ArrayLength}");
                type.Length = (int)length;
                type.Item = TypeOf(content[0], inside + "[0]", depth + 1);
            }
            if (type.Names != null) RefuseRepeats(type.Names, inside, "name");
            if (type.Kind == "option" && type.Item.Kind == "option") throw Mistake(inside, "an option of an option would have two values that read as null");
            return type;
        }

        static void ReadFields(DeclaredType type, List<Json> pairs, string place, int depth)
        {
            var names = new List<string>();
            var fields = new List<DeclaredType>();
            for (var i = 0; i < pairs.Count; i++)
            {
                var pair = ArrayOf(pairs[i], $"{place}[{i}]", 2, 2);
                names.Add(NameOf(pair[0], $"{place}[{i}][0]"));
                fields.Add(TypeOf(pair[1], $"{place}[{i}][1]", depth + 1));
            }
            type.Names = names;
            type.Fields = fields;
        }

        static List<Json> ArrayOf(Json json, string place, int least, int most)
        {
            var items = json.Items.ToList();
            if (json.IsArray && items.Count >= least && items.Count <= most) return items;
            throw Mistake(place, least == most ? $"expected an array of {most}" : $"expected an array of {least} to {most}");
        }

        static string TextOf(Json json, string place, int mostBytes)
        {
            if (json.String == null) throw Mistake(place, "expected text");
            var size = ((Bytes)json.String).Size;
            if (size > mostBytes) throw TooLong(place, size, mostBytes);
            return json.String;
        }

        static string OptionalTextOf(Json json, string place, int mostBytes) => json.IsNull ? null : TextOf(json, place, mostBytes);

        static string NameOf(Json json, string place)
        {
            if (json.String == "") throw Mistake(place, "expected a name");
            return TextOf(json, place, Limits.NameBytes);
        }

        static int ChoiceOf(Json json, string place, params string[] choices)
        {
            var index = Array.IndexOf(choices, json.String);
            if (index < 0) throw Mistake(place, "expected one of " + string.Join(", ", choices));
            return index;
        }

        static void RefuseRepeats(IEnumerable<string> items, string place, string what)
        {
            var indexes = new Dictionary<string, int>();
            foreach (var item in items)
            {
                if (indexes.ContainsKey(item)) throw Mistake($"{place}[{indexes.Count}]", $"repeats the {what} of {place}[{indexes[item]}]");
                indexes.Add(item, indexes.Count);
            }
        }

        static FormatException TooLong(string place, int size, int most) => Mistake(place, $"has {size} bytes, and the limit is {most}");

        static FormatException Mistake(string place, string reason) => new FormatException($"{place}: {reason}");
    }
}
