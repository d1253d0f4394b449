using System;
using System.Collections.Generic;

namespace Metasave
{
    /// <summary>One route of a game's world, or of a player's data in a game.</summary>
    sealed class Record
    {
        public readonly uint Game;
        /// <summary>Null for the world.</summary>
        public readonly Bytes Account;
        public readonly Route Route;
        public readonly Bytes StorageKey;

        public Record(string pallet, uint game, byte[] account, Route route)
        {
            Game = game;
            Account = account;
            Route = route;
            StorageKey = StorageKeys.OfRecord(pallet, game, account, route);
        }

        public static Record OfManifest(string pallet, uint game) => new Record(pallet, game, null, Route.Internal);

        public Scope Scope => Account == null ? Scope.World : Scope.Player;

        public override string ToString() => $"the {Route} record of {(Account == null ? "the world" : "player " + Account.Hex)} in game {Game}";

        /// <summary>Bytes that cannot be decoded are an empty record, as they are to the pallet.</summary>
        public static SortedDictionary<Bytes, Bytes> ContentsOf(byte[] stored)
        {
            var contents = new SortedDictionary<Bytes, Bytes>(Comparer<Bytes>.Create(Bytes.Compare));
            if (stored == null) return contents;
            var reader = new ScaleReader(stored);
            try { for (var left = reader.Compact(); left > 0; left--) contents[reader.Sized()] = reader.Sized(); }
            catch (FormatException) { contents.Clear(); }
            return contents;
        }
    }
}
