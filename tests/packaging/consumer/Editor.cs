// Loads game/Game.dll from memory, as Godot 4 does, and calls the methods of Game that its arguments name.
using System.IO;
using System.Runtime.Loader;

static class Editor
{
    static void Main(string[] methods)
    {
        var context = new AssemblyLoadContext("game", isCollectible: true);
        var game = context.LoadFromStream(new MemoryStream(File.ReadAllBytes("game/Game.dll"))).GetType("Game");
        foreach (string method in methods) game.GetMethod(method).Invoke(null, null);
    }
}
