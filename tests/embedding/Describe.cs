// Prints what the C# binding takes the interface to be, in the lines of interface.rs.
using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using Stpg;

static class Describe
{
    const BindingFlags Fields = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    static readonly Dictionary<Type, string> Names = new Dictionary<Type, string>
    {
        [typeof(void)] = "void", [typeof(byte)] = "char", [typeof(int)] = "int32_t", [typeof(uint)] = "uint32_t",
        [typeof(long)] = "int64_t", [typeof(ulong)] = "uint64_t", [typeof(double)] = "double",
        [typeof(UIntPtr)] = "size_t", [typeof(IntPtr)] = "void*",
    };

    static string Snake(string name) => Regex.Replace(name, "(?<=.)[A-Z]", "_$0").ToLowerInvariant();

    static string Spell(Type type) =>
        type.HasElementType ? Spell(type.GetElementType()) + "*"
        : type.IsEnum ? Spell(Enum.GetUnderlyingType(type))
        : Names.ContainsKey(type) ? Names[type] : "stpg_" + Snake(type.Name);

    // The two texts that the library owns are an IntPtr.
    static string Parameter(ParameterInfo given) => given.Name == "message" ? "char*" : Spell(given.ParameterType);
    static string Signature(MethodInfo method) =>
        (method.Name == "stpg_last_error" ? "char*" : Spell(method.ReturnType)) + " (" +
        string.Join(", ", method.GetParameters().Select(Parameter)) + ")";

    static void Main()
    {
        foreach (var method in typeof(Native).GetMethods().Where(method => method.Name.StartsWith("stpg_")))
        {
            Marshal.Prelink(method);
            Console.WriteLine($"function {method.Name} {Signature(method)}");
        }
        foreach (var callback in typeof(Native).GetNestedTypes())
            Console.WriteLine($"callback {Spell(callback)} {Signature(callback.GetMethod("Invoke"))}");
        var types = typeof(Graph).Assembly.GetTypes().Where(type => type.Namespace == "Stpg" && !type.IsNested);
        foreach (var type in types.Where(type => type.IsValueType))
        {
            if (type.IsEnum) Constants(type);
            else Struct(type);
        }
        Console.WriteLine($"constant STPG_NO_AGENT {Graph.NoAgent}\nconstant STPG_UNKNOWN {Graph.Unknown}");
    }

    static void Struct(Type type)
    {
        // Only what is blittable can be pinned.
        GCHandle.Alloc(Activator.CreateInstance(type), GCHandleType.Pinned).Free();
        if (type.GetField("StructSize", Fields) == null)
            Console.WriteLine($"struct {Spell(type)} {Marshal.SizeOf(type)}");
        foreach (var field in type.GetFields(Fields))
        {
            // A member cannot have the name of its type.
            var name = type == typeof(Vertex) && field.Name == "Index" ? "vertex" : Snake(field.Name);
            var offset = Marshal.OffsetOf(type, field.Name);
            Console.WriteLine($"field {Spell(type)}.{name} {Spell(field.FieldType)} {offset}");
        }
    }

    static void Constants(Type type)
    {
        var family = Regex.Replace(type.Name, "Flags$|Level$", "").Replace("Status", "Error");
        foreach (var value in Enum.GetValues(type))
        {
            var number = Convert.ToInt64(value);
            var name = (family + value).Replace("ErrorOk", "Ok");
            var namesZero = type == typeof(Engine) || type == typeof(Cause);
            var isPlaceholder = number == 0 && !namesZero && Regex.IsMatch(name, "(Default|None)$");
            if (!isPlaceholder) Console.WriteLine($"constant STPG_{Snake(name).ToUpperInvariant()} {number}");
        }
    }
}
