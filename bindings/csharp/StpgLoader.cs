// Tells .NET where libstpg is. MIT licence.
//
// Add this file beside Stpg.cs in a host that loads assemblies from memory, as Godot 4 does. Such an assembly has no
// folder, so .NET finds no library beside it. Mono and Unity lack the means, and have no need.

#if NETCOREAPP3_0_OR_GREATER
using System;
using System.IO;
using System.Runtime.InteropServices;

namespace Stpg
{
    /// <summary>Loads the native library from a folder of your choosing.</summary>
    public static class StpgLoader
    {
        static readonly object Gate = new object();
        static IntPtr library;

        static string FileName =>
            RuntimeInformation.IsOSPlatform(OSPlatform.Windows) ? "stpg.dll" :
            RuntimeInformation.IsOSPlatform(OSPlatform.OSX) ? "libstpg.dylib" : "libstpg.so";

        /// <summary>Call it before any other call of the library. Once it has succeeded, it does nothing.</summary>
        /// <exception cref="DllNotFoundException">The folder has no library that this machine can load.</exception>
        /// <exception cref="InvalidOperationException">The assembly has another DllImportResolver.</exception>
        public static void LoadFrom(string folder)
        {
            lock (Gate)
            {
                if (library != IntPtr.Zero) return;
                IntPtr loaded = NativeLibrary.Load(Path.GetFullPath(Path.Combine(folder, FileName)));
                NativeLibrary.SetDllImportResolver(
                    typeof(Graph).Assembly, (name, assembly, paths) => name == "stpg" ? loaded : IntPtr.Zero);
                library = loaded;
            }
        }
    }
}
#endif
