#if UNITY_2019_4_OR_NEWER
using System;
using System.IO;
using System.Threading;
using System.Threading.Tasks;
using UnityEngine;
using UnityEngine.Networking;

namespace Metasave
{
    /// <summary>UnityWebRequest and the frame clock, with no thread or socket: the default in a WebGL build. Live views poll.</summary>
    public sealed class UnityWebPlatform : IPlatform
    {
        public ISocket CreateSocket() => null;

        public void Log(Exception error) => Debug.LogException(error);

        public async Task Delay(int ms, CancellationToken cancellation)
        {
            for (var end = Time.realtimeSinceStartup + ms / 1000f; Time.realtimeSinceStartup < end;) await NextFrame(cancellation);
        }

        public async Task<HttpReply> Send(HttpCall call, CancellationToken cancellation)
        {
            using (var request = new UnityWebRequest(call.Url, call.Body == null ? "GET" : "POST"))
            {
                request.downloadHandler = new DownloadHandlerBuffer();
                if (call.Body != null)
                {
                    request.uploadHandler = new UploadHandlerRaw(call.Body);
                    request.SetRequestHeader("Content-Type", call.ContentType);
                }
                foreach (var header in call.Headers) request.SetRequestHeader(header.Key, header.Value);
                request.SendWebRequest();

                // Disposing of a request that is not done aborts it.
                ulong moved = 0;
                for (var heardAt = Time.realtimeSinceStartup; !request.isDone; await NextFrame(cancellation))
                {
                    call.CheckReplySize((long)request.downloadedBytes);
                    if (request.uploadedBytes + request.downloadedBytes != moved) heardAt = Time.realtimeSinceStartup;
                    moved = request.uploadedBytes + request.downloadedBytes;
                    if (Time.realtimeSinceStartup - heardAt > call.TimeoutMs / 1000f) throw new TimeoutException($"silent for {call.TimeoutMs} ms");
                }
                // The properties that tell the kinds of error apart differ between Unity's versions.
                if (request.responseCode < 400 && !string.IsNullOrEmpty(request.error)) throw new IOException(request.error);
                return new HttpReply
                {
                    Status = (int)request.responseCode,
                    Body = request.downloadHandler.data ?? new byte[0],
                    RetryAfter = request.GetResponseHeader("Retry-After"),
                };
            }
        }

        static async Task NextFrame(CancellationToken cancellation)
        {
            cancellation.ThrowIfCancellationRequested();
            await Task.Yield();
        }
    }
}
#endif
