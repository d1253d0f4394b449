using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Text.RegularExpressions;

namespace Metasave
{
    /// <summary>A type of a manifest.</summary>
    public sealed class DeclaredType
    {
        static readonly Regex Index = new Regex(@"^(0|[1-9][0-9]*)\z");

        /// <summary>As the manifest names it: <c>u32</c>, <c>text</c>, <c>struct</c>, <c>list</c> and so on.</summary>
        public string Kind { get; }
        /// <summary>Of a struct's fields or an enum's variants, in order. Otherwise null.</summary>
        public IReadOnlyList<string> Names { get; internal set; }
        /// <summary>Of a struct, one for each name. Otherwise null.</summary>
        public IReadOnlyList<DeclaredType> Fields { get; internal set; }
        /// <summary>What an array, a list or an option holds. Otherwise null.</summary>
        public DeclaredType Item { get; internal set; }
        /// <summary>Of an array. Otherwise null.</summary>
        public int? Length { get; internal set; }

        public bool IsInteger => Kind[0] == 'u' || Kind[0] == 'i';
        /// <summary>Whether its values have a <c>Number</c>, and can be ranked.</summary>
        public bool IsNumeric => IsInteger || Kind[0] == 'f';

        internal DeclaredType(string kind) { Kind = kind; }

        /// <summary>Takes a type as a manifest writes it. Throws a <see cref="System.FormatException"/> where it is none.</summary>
        public static DeclaredType From(Json json) => ManifestParser.TypeOf(json, "type", 0);

        /// <summary>Of a number, in bytes.</summary>
        internal int Size => int.Parse(Kind.Substring(1), CultureInfo.InvariantCulture) / 8;
        /// <summary>Whether it takes a whole value, or inside a composite has its length before it.</summary>
        internal bool IsContent => Kind == "text" || Kind == "json" || Kind == "bytes";

        /// <summary>The type that a path leads to, or null. An option stands for its content, and all inside <c>json</c> is <c>json</c>.</summary>
        public DeclaredType At(IEnumerable<string> path)
        {
            if (Kind == "option") return Item.At(path);
            if (Kind == "json" || !path.Any()) return this;
            var step = path.First();
            var inner = Fields != null ? Fields.Where((field, i) => Names[i] == step).FirstOrDefault()
                : IndexOf(step) < (Length ?? int.MaxValue) ? Item : null;
            return inner?.At(path.Skip(1));
        }

        internal static int? IndexOf(string step)
        {
            int index;
            return Index.IsMatch(step) && int.TryParse(step, NumberStyles.None, CultureInfo.InvariantCulture, out index) ? index : (int?)null;
        }

        /// <summary>As a manifest writes it, in JSON.</summary>
        public override string ToString() => Json.Write(Written);

        object Written => Names == null && Item == null ? (object)Kind : new Dictionary<string, object> { { Kind, Content } };

        object Content => Fields != null ? Fields.Select((field, i) => new[] { Names[i], field.Written })
            : Names ?? (Length == null ? Item.Written : new[] { Item.Written, Length });
    }
}
