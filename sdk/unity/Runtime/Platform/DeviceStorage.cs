using System;
using System.Collections.Generic;
using System.IO;
using System.Security.Cryptography;
using System.Text;
using System.Threading.Tasks;

namespace Metasave
{
    /// <summary>Where the device keeps things across restarts. A write is whole or does not happen.</summary>
    public interface IDeviceStorage
    {
        /// <summary>Null if there is no such item.</summary>
        Task<byte[]> Read(string name);
        Task Write(string name, byte[] bytes);
        Task Remove(string name);
    }

    /// <summary>Forgets everything when the program ends.</summary>
    public sealed class MemoryStorage : IDeviceStorage
    {
        readonly Dictionary<string, byte[]> items = new Dictionary<string, byte[]>();

        public Task<byte[]> Read(string name)
        {
            byte[] bytes;
            lock (items) return Task.FromResult(items.TryGetValue(name, out bytes) ? bytes : null);
        }

        public Task Write(string name, byte[] bytes)
        {
            lock (items) items[name] = bytes;
            return Task.CompletedTask;
        }

        public Task Remove(string name)
        {
            lock (items) items.Remove(name);
            return Task.CompletedTask;
        }
    }

    /// <summary>Keeps each item in a file of its own. In Unity, give it a folder under <c>Application.persistentDataPath</c>.</summary>
    public sealed class FileStorage : IDeviceStorage
    {
        readonly string directory;

        public FileStorage(string directory) { this.directory = directory; }

        public async Task<byte[]> Read(string name)
        {
            byte[] bytes = null;
            await Run(() => bytes = File.Exists(PathOf(name)) ? File.ReadAllBytes(PathOf(name)) : null, false);
            return bytes;
        }

        public Task Write(string name, byte[] bytes) => Run(() =>
        {
            Directory.CreateDirectory(directory);
            string path = PathOf(name), draft = path + ".draft";
            using (var file = File.Create(draft))
            {
                file.Write(bytes, 0, bytes.Length);
                file.Flush(true);
            }
            if (File.Exists(path)) File.Replace(draft, path, null);
            else File.Move(draft, path);
        }, true);

        public Task Remove(string name) => Run(() => { if (File.Exists(PathOf(name))) File.Delete(PathOf(name)); }, true);

        // A name may hold anything, and file systems differ in what they allow and in what they take for equal.
        string PathOf(string name)
        {
            using (var sha = new SHA256Managed())
                return Path.Combine(directory, new Bytes(sha.ComputeHash(Encoding.UTF8.GetBytes(name))).Hex.Substring(2, 32));
        }

#if UNITY_WEBGL && !UNITY_EDITOR
        // A page's files are in memory until they are synced to IndexedDB.
        [System.Runtime.InteropServices.DllImport("__Internal")]
        static extern void MetasaveSyncFiles();

        static Task Run(Action action, bool isWrite)
        {
            action();
            if (isWrite) MetasaveSyncFiles();
            return Task.CompletedTask;
        }
#else
        static Task Run(Action action, bool isWrite) => Task.Run(action);
#endif
    }
}
