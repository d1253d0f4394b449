using System.Collections.Generic;
using System.Linq;

namespace Metasave
{
    public sealed class RankedPlayer
    {
        /// <summary>Equal scores share a rank.</summary>
        public int Rank { get; }
        public string Player { get; }
        /// <summary>An exact decimal.</summary>
        public string Score { get; }
        /// <summary>The player's entries under the keys of <c>show</c>.</summary>
        public List<Entry> Entries { get; }

        internal RankedPlayer(Json json)
        {
            Rank = json["rank"].Int.Value;
            Player = json["player"].String;
            Score = json["score"].String;
            Entries = json["entries"].Items.Select(entry => new Entry(entry)).ToList();
        }
    }

    public sealed class Ranking
    {
        internal const string Selection = "{total cursor hasMore places{rank player score entries" + Entry.Selection + "}}";

        public List<RankedPlayer> Places { get; }
        public int Total { get; }
        public string Cursor { get; }
        public bool HasMore { get; }

        internal Ranking(Json json)
        {
            Places = json["places"].Items.Select(place => new RankedPlayer(place)).ToList();
            Total = json["total"].Int.Value;
            Cursor = json["cursor"].String;
            HasMore = json["hasMore"].IsTrue;
        }
    }

    public sealed class PlayerPage
    {
        public List<string> Players { get; }
        public int Total { get; }
        public string Cursor { get; }
        public bool HasMore { get; }

        internal PlayerPage(Json json)
        {
            Players = json["players"].Items.Select(player => player.String).ToList();
            Total = json["total"].Int.Value;
            Cursor = json["cursor"].String;
            HasMore = json["hasMore"].IsTrue;
        }
    }

    public sealed class HistogramBucket
    {
        public string From { get; }
        public string To { get; }
        public int Count { get; }

        internal HistogramBucket(Json json)
        {
            From = json["from"].String;
            To = json["to"].String;
            Count = json["count"].Int.Value;
        }
    }

    /// <summary>The strings are exact decimals, or null where no player has a number.</summary>
    public sealed class Statistics
    {
        internal const string Selection = "{count min max sum mean median histogram{from to count}}";

        readonly Json json;

        internal Statistics(Json json) { this.json = json; }

        public int Count => json["count"].Int.Value;
        public string Min => json["min"].String;
        public string Max => json["max"].String;
        public string Sum => json["sum"].String;
        public double? Mean => json["mean"].Number;
        public string Median => json["median"].String;
        public List<HistogramBucket> Histogram => json["histogram"].Items.Select(bucket => new HistogramBucket(bucket)).ToList();
    }
}
